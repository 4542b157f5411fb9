// Formats figures as the server's template filters do.

export function rounded(value) {
  const size = Math.abs(value);
  const digits = size < 1 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: size >= 1000 ? 0 : 2 };
  return value.toLocaleString("en", digits);
}

export function percent(share) {
  const digits = share >= 0.0995 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 2 };
  return (share < 1e-6 ? 0 : share).toLocaleString("en", { style: "percent", ...digits });
}

export async function fetchJson(address) {
  const response = await fetch(address);
  // A redirect means that the session has ended.
  if (!response.ok || response.redirected) throw new Error(`${address} answered ${response.status}`);
  return response.json();
}
