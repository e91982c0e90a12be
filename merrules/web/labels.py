"""Words for the states of a study."""

from merrules.kernel.text import tr

STATES = {
    "waiting": tr("Waiting its turn"),
    "running": tr("Running"),
    "done": tr("Done"),
    "failed": tr("Failed"),
    "cancelled": tr("Cancelled"),
    "interrupted": tr("Interrupted"),
}
