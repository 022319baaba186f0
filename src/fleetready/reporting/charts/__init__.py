"""Charts described as plain data, and drawn with Plotly for the dashboard or as SVG for documents."""
