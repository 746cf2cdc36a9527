"""All that fishsim knows of Mesa's internals. A new version of Mesa should need changes only here."""
