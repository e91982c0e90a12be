from pathlib import Path

import click

from merrules.cli import options


@click.command("serve")
@click.argument("folder", type=Path, default="merrules-studies")
@click.option(
    "--port",
    metavar="N",
    type=click.IntRange(0, 65535),
    default=0,
    help="Listen on this port. 0, the default, takes a free one.",
)
@click.option("--no-browser", is_flag=True, help="Only print the link.")
def command(folder: Path, port: int, no_browser: bool) -> None:
    """Open the workbench in the browser.

    Cases and studies are kept in FOLDER, which is merrules-studies if none is given.
    """
    import os
    import signal
    import threading
    import webbrowser
    from contextlib import suppress

    from merrules.bundles.choose import FOLDERS_VARIABLE, own_folders
    from merrules.report.wording.words import Say
    from merrules.web.server import listening

    say = Say(options.lang())
    os.environ[FOLDERS_VARIABLE] = os.pathsep.join(map(str, own_folders(options.folders())))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), listening(folder, port) as (link, serve):
        click.echo(say("The workbench is at {link}", link=link))
        click.echo(say("Studies are kept in {folder}. Ctrl-C stops it.", folder=folder.resolve()))
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
        serve()
