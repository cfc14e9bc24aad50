"""Text to terms and back: the parser driver that all our grammars use, FunLog's own grammar, and the printer."""
