"""The workbench's calculations: from options and files to a JSON result, and on to a page."""
