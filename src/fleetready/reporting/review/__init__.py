"""The season review, a report on the fleet: its content, and the PDF, XLSX and HTML made from that."""
