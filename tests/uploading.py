from urllib.parse import urlsplit

import psutil
from playwright.sync_api import expect

from driving import upload
from samples import make_payroll


def assert_upload_needs_no_disk(page, folder):
    """Uploads 2 MB to a server that Linux forbids to write a byte to any file, named or not."""
    port = urlsplit(page.url).port
    (server,) = (
        child
        for child in psutil.Process().children()
        if any(each.laddr.port == port for each in child.net_connections())
    )
    path = folder / "large.csv"
    make_payroll().assign(remark="x" * 10_000).to_csv(path, index=False)
    limits = server.rlimit(psutil.RLIMIT_FSIZE)
    server.rlimit(psutil.RLIMIT_FSIZE, (0, limits[1]))
    try:
        upload(page, path)
        expect(page.locator("h1")).to_contain_text("Ready to audit")
    finally:
        server.rlimit(psutil.RLIMIT_FSIZE, limits)
