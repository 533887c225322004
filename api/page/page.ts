// The page for people. It is whole when it leaves the server: no script, and nothing from another host.

import { uniq } from 'es-toolkit/array/uniq';
import { html, raw } from 'hono/html';
import type { Location } from '../../config/location.ts';
import type { Config } from '../../config/schema.ts';
import type { Html } from '../../support/chart.ts';
import { type RunRecord, STEPS } from '../../tables/run-records.ts';
import { historyBody } from '../bodies.ts';
import { dailyBody } from '../daily-body.ts';
import type { ForecastStore, Prediction } from '../forecast-store.ts';
import { hourlyBody } from '../hourly-body.ts';
import { measuredOf } from '../measured.ts';
import { causesSection } from './causes.ts';
import { curveSection } from './curve.ts';
import { daysSection } from './days.ts';
import { type Formatter, formatterFor } from './formats.ts';
import { pastSection } from './past.ts';
import { STYLE } from './style.ts';
import { warningSection } from './warning.ts';
import { LANGUAGES, type Language, WORDS } from './words.ts';

const PAST_HOURS = 5 * 24;
const RELOAD_SECONDS = 600;
const RELOAD_SECONDS_WHILE_WAITING = 15;
const CREDITS: Readonly<Record<string, string>> = {
  airnow: 'US Department of State and US EPA AirNow',
  open_meteo: 'Copernicus Atmosphere Monitoring Service, through Open-Meteo.com (CC BY 4.0)',
  openaq: 'OpenAQ and its data providers',
};

export const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'",
  vary: 'Accept-Language',
};

export function forecastPage(store: ForecastStore, config: Config, location: Location, language: Language): string {
  const formatter = formatterFor(WORDS[language], location.timezone);
  const latest = store.recent(location.id).at(-1);
  const progress = latest ? undefined : store.stepOf(location.id);
  const title = formatter.title(location.name);
  const hourly = hourlyBody(store, config, location);
  const measured = latest && measuredOf(store, location.id);
  const content =
    latest && hourly && measured
      ? [
          warningSection(hourly, formatter),
          curveSection(hourly, formatter),
          daysSection(dailyBody(hourly, location.timezone, measured), formatter),
          causesSection(hourly, latest, location, formatter),
          pastSection(historyBody(store, location.id, PAST_HOURS, measured), formatter),
        ]
      : html`<p class="notice">${store.loaded ? formatter.noForecast : formatter.offline}</p>${progress && stepList(progress, formatter)}`;
  return String(html`<!doctype html>
<html lang="${language}">
<head>
  <meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
  <meta http-equiv="refresh" content="${latest ? RELOAD_SECONDS : RELOAD_SECONDS_WHILE_WAITING}"><link rel="icon" href="data:,">
  <title>${title}</title><style>${raw(STYLE)}</style>
</head>
<body>
  <header><h1>${title}</h1>${pickers(config, location, language)}</header>
  <main>${content}</main>
  <footer>
    ${latest && html`<p>${formatter.data}: ${[...creditsOf(latest, formatter), ...config.api.credits].join('; ')}.</p>`}
    <p>${formatter.times(location.timezone)} ${formatter.disclaimer} <a href="openapi.json">API</a></p>
  </footer>
</body>
</html>`);
}

function pickers({ locations }: Config, location: Location, language: Language): Html {
  const options = locations.map(
    ({ id, name }) => html`<option value="${id}" ${id === location.id && raw('selected')}>${name}</option>`,
  );
  const cities = html`<form>
    <select name="location" aria-label="${WORDS[language].city}">${options}</select>
    <input type="hidden" name="lang" value="${language}"><button>${WORDS[language].show}</button>
  </form>`;
  const others = LANGUAGES.filter((code) => code !== language);
  return html`${locations.length > 1 && cities}${others.map((code) => html`<a lang="${code}" href="?location=${location.id}&amp;lang=${code}">${WORDS[code].ownName}</a>`)}`;
}

/** The way to the first forecast. A failure's cause names hosts and paths, so it stays with `ais check`. */
function stepList({ step, status }: RunRecord, formatter: Formatter): Html {
  const reached = STEPS.indexOf(step);
  const items = STEPS.map((each, index) => {
    const name = formatter.steps[each];
    if (index === reached)
      return html`<li aria-current="step"><strong>${name}: ${formatter.stepStatus[status]}</strong></li>`;
    return html`<li class="soft">${name}${index < reached && `: ${formatter.stepStatus.success}`}</li>`;
  });
  return html`<h2>${formatter.preparing}</h2><ol>${items}</ol>`;
}

function creditsOf({ data_kind, data_sources }: Prediction, formatter: Formatter): string[] {
  if (data_kind === 'simulated') return [formatter.simulatedData];
  return uniq((data_sources ?? '').split(',').map((source) => CREDITS[source] ?? formatter.ownData));
}
