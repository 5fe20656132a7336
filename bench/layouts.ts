// Ways of writing a request as a line.
import type { Request } from './traffic.js';

export type Layout = (request: Request) => string;

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** Common or combined, by whether the request has an agent, in a zone a whole number of hours from UTC. */
export function combined(offsetHours = 0): Layout {
  const zone = `${offsetHours < 0 ? '-' : '+'}${String(Math.abs(offsetHours)).padStart(2, '0')}00`;
  let lastTime = Number.NaN;
  let stamp = '';
  return ({ client, time, method, target, isIrregular, status, bytes, referrer, agent, latencyMs }) => {
    if (time !== lastTime) {
      const iso = new Date((time + offsetHours * 3600) * 1000).toISOString();
      stamp = `${iso.slice(8, 10)}/${MONTHS[Number(iso.slice(5, 7)) - 1]}/${iso.slice(0, 4)}:${iso.slice(11, 19)} ${zone}`;
      lastTime = time;
    }
    const common = `${client} - - [${stamp}] "${method} ${target}${isIrregular ? '' : ' HTTP/1.1'}" ${status} ${bytes}`;
    const latency = latencyMs === undefined ? '' : ` rt=${(latencyMs / 1000).toFixed(3)}`;
    return agent === undefined ? common + latency : `${common} "${referrer ?? '-'}" "${agent}"${latency}`;
  };
}

/** As nginx writes with `escape=json` and its variables' own names. */
export const jsonLine: Layout = ({ client, time, method, target, status, bytes, referrer, agent, latencyMs = 0 }) =>
  JSON.stringify({
    time_iso8601: new Date(time * 1000).toISOString().replace('.000Z', '+00:00'),
    remote_addr: client,
    request_method: method,
    request_uri: target,
    status,
    body_bytes_sent: bytes,
    http_referer: referrer,
    http_user_agent: agent,
    request_time: latencyMs / 1000,
  });
