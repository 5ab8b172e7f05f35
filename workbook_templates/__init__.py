"""The shipped workbooks, and the script that rebuilds them: `python -m workbook_templates.build`."""
