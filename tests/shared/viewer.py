"""Drives a report in Chromium, and prints what its viewer shows as JSON.

viewer.py REPORT.html [SCREENSHOT.png]
"""

import json
import os
import shutil
import sys
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --window-size=1200,1000"
)
COLOURS = """
const canvas = document.getElementById("view"), counts = {};
const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
for (let at = 0; at < data.length; at += 4) {
  const colour = data.slice(at, at + 3).join();
  counts[colour] = (counts[colour] ?? 0) + 1;
}
const count = (colour) => counts[colour] ?? 0;
return { lit: count("225,228,232"), island: count("255,75,62"), cup: count("255,176,46") };
"""

options = webdriver.ChromeOptions()
options.binary_location = shutil.which("chromium")
is_root = hasattr(os, "geteuid") and os.geteuid() == 0
for flag in FLAGS.split() + ["--no-sandbox"] * is_root:
    options.add_argument(flag)
options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
    seen = {}

    def look(name, act):
        def status(_=None):
            return browser.find_element(By.ID, "status").text

        before = status() if seen else ""
        act()
        WebDriverWait(browser, 30, 0.05).until(lambda _: status() != before)
        seen[name] = {"status": status(), **browser.execute_script(COLOURS)}

    def click(text):
        browser.find_element(By.XPATH, f"//li/button[contains(., '{text}')]").click()

    look("start", lambda: browser.get(Path(sys.argv[1]).resolve().as_uri()))
    look("home", lambda: browser.find_element(By.ID, "layer").send_keys(Keys.HOME))
    look("right", lambda: browser.find_element(By.TAG_NAME, "body").send_keys(Keys.ARROW_RIGHT))
    look("end", lambda: browser.find_element(By.ID, "layer").send_keys(Keys.END))
    look("zoomed", lambda: browser.find_element(By.ID, "out").click())
    look("island", lambda: click("an island"))
    look("cup", lambda: click("a suction cup"))
    for path in sys.argv[2:]:
        browser.save_screenshot(path)
    seen["fetched"] = browser.execute_script("return performance.getEntriesByType('resource')")
    seen["errors"] = [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]
    json.dump(seen, sys.stdout)
