"""Orders on terms that allow no endless descent, and the search for them."""
