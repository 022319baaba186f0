"""The Streamlit dashboard: its pages, and what they share."""
