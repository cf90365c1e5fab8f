"""Reading users' arrays and tables, whatever library holds them."""
