"""Today's plan as tables, as text and as a workbook."""
