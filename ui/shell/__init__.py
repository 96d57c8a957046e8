"""The frame, the visitor's state, sign-in and links."""
