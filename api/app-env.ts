/** What a request carries from its handler to the access log. */
export interface AppEnv {
  Variables: { errorCode?: string };
}
