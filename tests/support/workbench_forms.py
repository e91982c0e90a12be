"""A case's form, filled in and sent with no browser, for what does not depend on one."""

import csv
import html
import io
import json
import re
from urllib.parse import urlencode

import openpyxl
from workbench_server import ask, post, small_auction, upload, wait_for

KIND = "application/x-www-form-urlencoded"


def workbook(**sheets):
    """The small auction with some sheets replaced or added. Each is the text of a CSV file."""
    book = openpyxl.load_workbook(small_auction(io.BytesIO()))
    for name, text in sheets.items():
        if name in book:
            del book[name]
        if text:
            sheet = book.create_sheet(name)
            for line in text.split():
                sheet.append(line.split(","))
    book.save(file := io.BytesIO())
    return file.getvalue()


def plain(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup))


class Desk:
    """One case on the shared server."""

    def __init__(self, link, folder, address):
        self.link, self.folder, self.address = link, folder, re.split("[?#]", address)[0]

    @classmethod
    def of(cls, link, folder, content):
        return cls(link, folder, upload(link, "case.xlsx", content)[1])

    @classmethod
    def of_example(cls, link, folder, procedure):
        return cls(link, folder, post(link, "examples", {"procedure": procedure})[1])

    def without_the_key(self):
        return Desk(self.link, self.folder, "/" + self.address.split("/", 2)[2])

    def page(self, path=""):
        status, text = ask(self.link, self.address + path)
        assert status == 200, text
        return html.unescape(text)

    def send(self, path, form, **headers):
        body = urlencode(form, doseq=True)
        return ask(self.link, self.address + path, body, Content_Type=KIND, **headers)

    def check(self, form, path="/check"):
        """The answer to a keystroke, with the list of `changes` as the page shows it."""
        status, text = self.send(path, form)
        assert status == 200, text
        answer = json.loads(text)
        listed = re.findall("<li>(.*?)</li>", answer["parts"]["summary"])
        marks = {k: {p: plain(t) for p, t in answer[k].items()} for k in ("faults", "remarks")}
        return answer | marks | {"changes": list(map(plain, listed))}

    def run(self, form, path=""):
        """Run the form to its end, and give the study's folder."""
        _, study = self.send(path, form)
        assert "/studies/" in study, self.check(form, f"{path}/check")["faults"]
        state = wait_for(self.link, study, "done", "failed")
        assert state == "done", ask(self.link, f"{study}/status")[1]
        return self.folder / "studies" / study.rpartition("/")[2]


def table(study, name):
    with (study / f"{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))
