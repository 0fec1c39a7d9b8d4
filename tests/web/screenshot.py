"""Write the README's picture of the web page. From the project's root: python -m tests.web.screenshot"""

import io
from pathlib import Path

from PIL import Image

from benchmarks.server import serve
from tests.web.browsing import button, chromium, settle

TARGET = Path(__file__).parents[2] / "docs" / "images" / "web-page.png"


def main():
    with serve(workers=1) as server, chromium() as browser:
        viewport = {"width": 1360, "height": 840}
        tab = browser.new_page(viewport=viewport, device_scale_factor=1.25, reduced_motion="reduce")
        tab.goto(server.url)
        button(tab, "Try the sample").click()
        settle(tab)
        tab.mouse.move(0, 0)
        picture = Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
    # Six bits a channel halve the file. A palette would band the paper's shading.
    picture.point(lambda level: level & 0xFC | level >> 6).save(TARGET, optimize=True)


if __name__ == "__main__":
    main()
