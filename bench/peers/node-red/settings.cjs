module.exports = {
  uiHost: '127.0.0.1',
  httpAdminRoot: false,
  disableEditor: true,
  readOnly: true,
  credentialSecret: false,
  telemetry: { enabled: false, updateNotification: false },
  externalModules: { autoInstall: false, palette: { allowInstall: false }, modules: { allowInstall: false } },
  logging: { console: { level: 'error' } },
};
