"""What a schedule means, and the terminal report and the page that show it."""

from rcpsp_cli.plugin import hookimpl, offer


@hookimpl
def rcpsp_reports() -> dict[str, str]:
    return {
        **offer(__name__, "terminal", "table"),
        **offer(__name__, "page", "html"),
        **offer(__name__, "lists", "changes", "weeks", "what-if"),
    }
