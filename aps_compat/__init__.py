"""APS on FunLog: the APLAN language, its strategies and solver, and the synthesis of interpreters from sorts."""
