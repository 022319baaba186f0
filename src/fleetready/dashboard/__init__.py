"""The Streamlit dashboard: its pages, and the frame and widgets that the pages share."""
