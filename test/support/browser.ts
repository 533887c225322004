import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';

/** A page in Chromium that reaches only loopback and closes with the test, with what it requested and complained of. */
export async function openBrowser(options = {}) {
  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const requests = [];
  const complaints = [];
  page
    .on('request', (request) => requests.push(request.url()))
    .on('console', (message) => complaints.push(message.text()));
  return { page, requests, complaints };
}
