"""The floor: one Streamlit slider and one line of text."""

import streamlit as st

st.text(f"The fare is {st.slider('Fare', 0, 100, 50)}")
