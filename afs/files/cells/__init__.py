"""From bytes to typed cells. It knows no shop."""
