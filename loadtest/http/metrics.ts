/** The sum over all labels of one of a server's Prometheus metrics. */
export async function metric({ url }: { url: string }, name: string): Promise<number> {
  const text = await (await fetch(`${url}/metrics`)).text();
  const samples = [...text.matchAll(new RegExp(`^${name}(?:\\{.*\\})? (\\S+)$`, 'gm'))];
  if (samples.length === 0) throw new Error(`${url} has no metric ${name}`);
  return samples.reduce((sum, [, value]) => sum + Number(value), 0);
}
