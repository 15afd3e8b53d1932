"""Files in and out: tables, protocols, results, figures and reports. No Django."""
