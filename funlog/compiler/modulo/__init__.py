"""Matching and normalising modulo a theory: under flat and orderless symbols, and with identities."""
