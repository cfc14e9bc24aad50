"""Why a result came out: derivations, search trees, explanations and counts. docs/workbench.md describes them."""
