"""The `evopt` command."""


def main() -> None:
    # Imported here so that Ctrl-C during start-up is as quiet as at any other time.
    try:
        from evopt.cli.commands import app
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    app(prog_name="evopt")
