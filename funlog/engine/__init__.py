"""The search engine. A state is a term and the stack of strategies still to be applied to it."""
