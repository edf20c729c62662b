"""Today's plan for a book of orders, with its odds and with what would help."""
