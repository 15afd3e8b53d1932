"""From the database to reports and archives."""
