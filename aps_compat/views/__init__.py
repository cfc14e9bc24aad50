"""What `--trace` and `--stats` show, drawn with the views of funlog's workbench."""
