import type { StorageConfig } from '../../config/storage.ts';
import { AisError } from '../../support/errors.ts';
import { jsonOf, type Reply, request, type Service } from '../storage/http.ts';
import { icebergJson } from './metadata.ts';

/** 419 is the protocol's own status for a token that has expired. */
const UNAUTHENTICATED = [401, 419];
const FORBIDDEN = 403;
/** Iceberg's own client assumes the same of a server that does not say. */
const ASSUMED_LIFE_SECONDS = 3600;

/** Read for each request, as a mounted Secret may change. */
export interface CatalogSecrets {
  readonly ICEBERG_CATALOG_TOKEN?: string | undefined;
  readonly ICEBERG_CATALOG_CREDENTIAL?: string | undefined;
}

export function oauth2Uri({ catalog_oauth2_uri }: StorageConfig, catalogUri: string): string {
  return catalog_oauth2_uri ?? `${catalogUri.replace(/\/+$/, '')}/v1/oauth/tokens`;
}

/** Authenticated requests to a REST catalog. */
export class RestClient {
  readonly config: StorageConfig;
  private readonly uri: string;
  private readonly secrets: CatalogSecrets;
  private readonly service: Service;
  private readonly tokens: OAuth2Tokens;

  constructor(uri: string, config: StorageConfig, secrets: CatalogSecrets) {
    this.uri = uri.replace(/\/+$/, '');
    this.config = config;
    this.secrets = secrets;
    this.service = {
      name: 'the REST catalog',
      variable: 'ICEBERG_CATALOG_URI',
      timeoutSeconds: config.timeout_seconds,
    };
    const issuer = { name: 'the OAuth2 server', variable: '"storage.catalog_oauth2_uri"' };
    const tokenService = { ...this.service, ...(config.catalog_oauth2_uri && issuer) };
    this.tokens = new OAuth2Tokens(tokenService, oauth2Uri(config, uri), config.catalog_scope);
  }

  /** Repeated only when its token was refused: a commit whose answer was lost may have gone through. */
  async call(path: string, body?: object, expected?: number, method = body ? 'POST' : 'GET'): Promise<Reply> {
    let reply = await this.send(path, method, body);
    if (UNAUTHENTICATED.includes(reply.status) && this.secrets.ICEBERG_CATALOG_CREDENTIAL) {
      this.tokens.forget();
      reply = await this.send(path, method, body);
    }
    if (reply.status < 300 || reply.status === expected) return reply;
    if (UNAUTHENTICATED.includes(reply.status) || reply.status === FORBIDDEN) {
      throw new AisError(`The REST catalog at ${this.uri} refused access; ${this.accessRemedy()}.`);
    }
    const cause =
      jsonOf<{ error?: { message?: string } }>(reply)?.error?.message?.split('\n')[0] ?? `HTTP ${reply.status}`;
    throw new AisError(
      `The REST catalog at ${this.uri} failed (${cause}); check the server and ICEBERG_CATALOG_URI, and run again.`,
    );
  }

  private async send(path: string, method: string, body: object | undefined): Promise<Reply> {
    const { catalog_sigv4_service: service, catalog_vended_credentials: vended, s3_region: region } = this.config;
    const { ICEBERG_CATALOG_CREDENTIAL: credential, ICEBERG_CATALOG_TOKEN: fixedToken } = this.secrets;
    const token = credential ? await this.tokens.current(credential) : fixedToken?.trim();
    const url = new URL(`${this.uri}/v1/${path}`);
    const headers = {
      'content-type': 'application/json',
      ...(token && { authorization: `Bearer ${token}` }),
      ...(vended && { 'x-iceberg-access-delegation': 'vended-credentials' }),
    };
    const message = { method, headers, ...(body && { body: icebergJson(body) }) };
    const signed = service && (await (await import('./sigv4.ts')).signedHeaders(url, message, { service, region }));
    return request(this.service, url.href, { ...message, headers: signed || headers });
  }

  private accessRemedy(): string {
    if (this.config.catalog_sigv4_service) return 'check the rights of the AWS credentials, and AWS_REGION';
    if (this.secrets.ICEBERG_CATALOG_CREDENTIAL) return 'check the rights of ICEBERG_CATALOG_CREDENTIAL, and its scope';
    return 'set ICEBERG_CATALOG_TOKEN to a valid token, or ICEBERG_CATALOG_CREDENTIAL to ID:SECRET';
  }
}

interface Token {
  readonly credential: string;
  readonly value: string;
  readonly renewAt: number;
}

/** Tokens by OAuth2's client credentials grant. Each is replaced once half its life is over. */
class OAuth2Tokens {
  private readonly service: Service;
  private readonly uri: string;
  private readonly scope: string;
  private token: Token | undefined;
  private fetching: Promise<Token> | undefined;

  constructor(service: Service, uri: string, scope: string) {
    this.service = service;
    this.uri = uri;
    this.scope = scope;
  }

  /** `credential` is `ID:SECRET`, or the secret alone. */
  async current(credential: string): Promise<string> {
    if (this.token?.credential !== credential || Date.now() >= this.token.renewAt) {
      this.fetching ??= this.fetch(credential).finally(() => (this.fetching = undefined));
      this.token = await this.fetching;
    }
    return this.token.value;
  }

  /** For a token that the catalog no longer takes, as after its restart. */
  forget(): void {
    this.token = undefined;
  }

  private async fetch(credential: string): Promise<Token> {
    const [, id, secret = ''] = /^(?:([^:]*):)?(.*)$/s.exec(credential.trim()) ?? [];
    const form = {
      grant_type: 'client_credentials',
      ...(id && { client_id: id }),
      client_secret: secret,
      scope: this.scope,
    };
    const askedAt = Date.now();
    const reply = await request(this.service, this.uri, {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: String(new URLSearchParams(form)),
    });
    const answer = jsonOf<{ access_token?: string; expires_in?: number; error?: unknown }>(reply);
    if (reply.status !== 200 || !answer?.access_token) {
      const cause = typeof answer?.error === 'string' ? answer.error : `HTTP ${reply.status}`;
      throw new AisError(
        `${this.uri} gave no token (${cause}); check ICEBERG_CATALOG_CREDENTIAL, "storage.catalog_scope" and "storage.catalog_oauth2_uri".`,
      );
    }
    const lifeMs = 1000 * (answer.expires_in ?? ASSUMED_LIFE_SECONDS);
    return { credential, value: answer.access_token, renewAt: askedAt + lifeMs / 2 };
  }
}
