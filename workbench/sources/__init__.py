"""Files and models to tables, and tables to samples."""
