/** No real account can be reached: the keys are dummies, and neither files nor instance metadata are consulted. */
export const AWS_ENV = {
  AWS_ACCESS_KEY_ID: 'dummy-key-id',
  AWS_SECRET_ACCESS_KEY: 'dummy-secret-key',
  AWS_REGION: 'us-east-1',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
};

/** Replaces the accounts and proxies that this process and its children would otherwise use. */
export function isolateFromAccounts() {
  for (const name of Object.keys(process.env))
    if (/^(AWS_|CHRONOPART_(?!TEST))|_proxy$/i.test(name)) delete process.env[name];
  Object.assign(process.env, AWS_ENV);
}
