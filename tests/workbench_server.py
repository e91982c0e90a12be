"""`merrules serve` as a user starts it, and the system's Chromium."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import openpyxl
from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)


@contextmanager
def serving(folder):
    """Gives the link and the process."""
    command = [sys.executable, "-m", "merrules", "serve", folder, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0], process
        finally:
            process.terminate()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser
        browser.close()


def small_auction(file, request="R2", mw=80):
    """One line of 100 MW and two requests, for tests that need no more and must be quick."""
    sheets = {
        "nodes": ["node area", ("A", "GT"), ("B", "SV")],
        "branches": ["branch from_node to_node x_pu", ("L", "A", "B", 0.1)],
        "transfer_limits": ["from_area to_area transfer_mw", ("GT", "SV", 100)],
        "auction": ["date first_month term", ("2016-03-15", "2016-04", "monthly")],
        "requests": [
            "request agent injection_node withdrawal_node mw bid_usd",
            ("R1", "G1", "A", "B", 60, 1800),
            (request, "G2", "A", "B", mw, 800),
        ],
    }
    book = openpyxl.Workbook(write_only=True)
    for name, (header, *rows) in sheets.items():
        sheet = book.create_sheet(name)
        for row in (header.split(), *rows):
            sheet.append(row)
    book.save(file)
    return file
