// Writes corpora/demo.log: a made-up afternoon of a small web shop, with a payment outage and a scanner in it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { combined } from './layouts.js';
import { Random } from './random.js';
import { agentOf, type Request } from './traffic.js';

const random = new Random(7);
const SHOP = 'https://shop.example.com';
const at = (hour: number, minute = 0): number => Date.UTC(2026, 2, 22, hour, minute) / 1000;
const [START, END] = [at(12), at(18)];
const isOutage = (time: number): boolean => time >= at(14, 10) && time < at(14, 50);
const requests: Request[] = [];

function visit(start: number): void {
  const visitor = random.skewed(500, 0.4);
  const client = `${['192.0.2', '198.51.100'][visitor % 2]}.${1 + (visitor >> 1)}`;
  const agent = agentOf(new Random(visitor));
  let time = start;
  let referrer = random.pick([
    '-',
    '-',
    'https://www.google.com/',
    'https://www.google.com/',
    'https://duckduckgo.com/',
    'https://news.example.org/lamps',
  ]);
  const ask = (method: string, target: string, medianMs: number, bytes: number, status = 200): void => {
    time += random.below(medianMs < 5 ? 2 : 25);
    const latencyMs = Math.round(random.logNormal(medianMs, 0.45));
    requests.push({
      client,
      agent,
      time,
      method,
      target,
      status,
      bytes: Math.round(random.logNormal(bytes, 0.1)),
      referrer,
      latencyMs,
    });
    if (method === 'GET' && medianMs >= 5) referrer = SHOP + target;
  };

  ask('GET', '/', 22, 14_000);
  if (random.chance(0.4)) ask('GET', '/assets/shop.css', 2, 31_000);
  if (random.chance(0.4)) ask('GET', `/search?q=${random.pick(['lamp', 'desk', 'chair', 'rug'])}`, 160, 9000);
  for (let page = random.below(3); page >= 0; page--)
    ask('GET', `/products/${1000 + random.skewed(60, 0.8)}`, 45, 18_000);
  if (random.chance(0.06)) ask('GET', `/images/${random.pick(['sale-banner', 'lamp-old'])}.jpg`, 2, 153, 404);
  if (!random.chance(0.4)) return;
  ask('POST', '/cart', 70, 420, 201);
  const pay = `/orders/${50_000 + requests.length}/pay`;
  for (let tries = 0; tries < 4 && isOutage(time); tries++) ask('POST', pay, 3000, 157, 502);
  if (!isOutage(time)) ask('POST', pay, 320, 610);
}

for (let time = START; time < END; ) {
  visit(time);
  time += Math.ceil(
    (-Math.log(1 - random.next()) * 36) / (0.45 + Math.sin((Math.PI * (time - START)) / (END - START)) * 0.7),
  );
}
const plain = { method: 'GET', referrer: '-', latencyMs: 1 };
for (let time = START; time < END; time += 600) {
  requests.push({
    ...plain,
    client: '10.0.0.2',
    agent: 'kube-probe/1.31',
    time,
    target: '/healthz',
    status: 200,
    bytes: 2,
  });
}
for (let probe = 0; probe < 60; probe++) {
  const target = random.pick(['/wp-login.php', '/wp-login.php', '/.env', '/.git/config', '/admin/', '/phpmyadmin/']);
  const scanner = { client: '203.0.113.66', agent: 'python-requests/2.31.0', time: at(16, 35) + probe * 4 };
  requests.push({ ...plain, ...scanner, target, isIrregular: probe < 2, status: 404, bytes: 153 });
}

const lines = requests
  .filter(({ time }) => time < END)
  .sort((a, b) => a.time - b.time)
  .map(combined());
writeFileSync(join(import.meta.dirname, '../../corpora/demo.log'), `${lines.join('\n')}\n`);
