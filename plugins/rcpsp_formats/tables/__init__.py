"""Task tables in CSV, TSV and workbooks."""
