"""The reusable tables, charts, inputs and buttons that the dashboard's pages are built from."""
