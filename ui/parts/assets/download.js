// Presses a hidden download button as soon as Streamlit has drawn it.
export default function ({ data }) {
  const timer = setInterval(() => {
    const button = document.querySelector(`${data.within} button`);
    if (!button) return;
    clearInterval(timer);
    if (!button.pressed) button.click();
    button.pressed = true;
  }, 30);
  return () => clearInterval(timer);
}
