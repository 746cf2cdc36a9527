"""What a person starts: the command line, the browser app and the studies."""

from fishcore.aliases import add_aliases

add_aliases({"apps.formatting": "fishcore.reports.formatting"})
