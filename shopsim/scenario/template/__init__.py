"""The workbook that `shopsim template` writes, and `shopsim.readers.shop` reads."""
