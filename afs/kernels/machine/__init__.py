"""How code gets compiled. It knows no scheduling."""
