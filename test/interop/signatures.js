// Checks Signature Version 4 with botocore, which shares no code with our signer.
import { createHash } from 'node:crypto';

const AUTHORIZATION =
  /^AWS4-HMAC-SHA256 Credential=([^/]+)\/\d{8}\/([^/]+)\/([^/]+)\/aws4_request, SignedHeaders=(\S+), Signature=(\w+)$/;

/** Whether a request that a proxy saw is signed with these keys, for this service and region. */
export async function isSigned(
  peers,
  { method, url, headers, body },
  { service, region, accessKeyId, secretAccessKey },
) {
  const [, key, scopeRegion, scopeService, names, signature] = AUTHORIZATION.exec(headers.authorization) ?? [];
  if (key !== accessKeyId || scopeRegion !== region || scopeService !== service) return false;
  const signed = Object.fromEntries(names.split(';').map((name) => [name, headers[name]]));
  const hashes = [createHash('sha256').update(body).digest('hex'), service === 's3' && 'UNSIGNED-PAYLOAD'];
  const coversAll = Object.keys(headers).every((name) => name in signed || !/^(host|x-amz-.*)$/.test(name));
  if (!coversAll || !hashes.includes(headers['x-amz-content-sha256'])) return false;
  const request = [method, `http://${headers.host}${url}`, signed, body.toString('base64')];
  return (
    signature === (await peers('aws_signature', service, region, secretAccessKey, headers['x-amz-date'], ...request))
  );
}
