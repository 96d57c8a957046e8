// Signing in always ends on the home page. This takes the visitor on to the link that she opened.
export default function ({ data }) {
  const KEY = "modalsplit-link";
  const wanted = sessionStorage.getItem(KEY);
  if (!data.signed_in) return sessionStorage.setItem(KEY, location.href);
  sessionStorage.removeItem(KEY);
  if (wanted && wanted !== location.href) location.replace(wanted);
}
