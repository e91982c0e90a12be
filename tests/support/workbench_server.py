"""`merrules serve` as a user starts it, plain requests to it, and the system's Chromium."""

import http.client
import io
import json
import re
import shutil
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from urllib.parse import urlencode, urlsplit

import openpyxl
from playwright.sync_api import sync_playwright
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

import merrules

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


def ask(link, path="", body=None, **headers):
    """Gives the status, and the text or the redirection. A relative path follows the key."""
    address = urlsplit(link)
    target = path if path.startswith("/") else address.path + path
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    with closing(http.client.HTTPConnection(address.netloc, timeout=60)) as connection:
        connection.request("GET" if body is None else "POST", target, body, headers)
        answer = connection.getresponse()
        return answer.status, answer.getheader("Location") or answer.read().decode(errors="replace")


def post(link, path, form, **headers):
    kind = "application/x-www-form-urlencoded"
    return ask(link, path, urlencode(form), Content_Type=kind, **headers)


def upload(link, name, content, path="cases"):
    content = content.encode() if isinstance(content, str) else content
    boundary, body = encode_multipart({"files": FileStorage(io.BytesIO(content), name)})
    return ask(link, path, body, Content_Type=f'multipart/form-data; boundary="{boundary}"')


def wait_for(link, study, *states):
    deadline = time.monotonic() + 120
    while (state := json.loads(ask(link, f"{study}/status")[1])["state"]) not in states:
        assert state in ("waiting", "running")
        assert time.monotonic() < deadline
    return state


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


def filled_template(file, source, sheets):
    """The auction's blank template, with only the cells that these sheets of `source` have."""
    book = openpyxl.load_workbook(merrules.example("auction", file, blank=True))
    for name in sheets.split():
        header, *rows = openpyxl.load_workbook(source)[name].values
        places = {cell.value: cell.column for cell in book[name][1]}
        for number, row in enumerate(rows, 2):
            for heading, value in zip(header, row, strict=True):
                book[name].cell(number, places[heading], value)
    book.save(file)
    return file
