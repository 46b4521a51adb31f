# `npm run package` makes this system's installers in dist/. See docs/desktop.md.
appId: org.windlass.console
productName: Windlass
directories:
  output: dist
  buildResources: packaging
publish: null

# Worker threads, the engine's process, Slurm jobs, the addons and the compiler all open the application's files by
# their paths, which an archive does not have.
asar: false
files:
  - bin
  - out/main
  - out/native/*.node
  - out/preload
  - out/renderer
  - resources
  # Compiled on first use where out/native does not load.
  - from: src/engine/compute/native
    to: src/engine/compute/native
  - LICENSE
  - '!**/*.map'
# The addons use Node-API, which is the same under Electron.
npmRebuild: false

electronFuses:
  # The engine's process is this executable, run as Node.
  runAsNode: true
  # This fuse also governs NODE_EXTRA_CA_CERTS, which users behind a company's proxy need. Turning it off would protect
  # nothing while the executable can be run as Node.
  enableNodeOptionsEnvironmentVariable: true
  enableNodeCliInspectArguments: false
  # On Apple silicon, a binary whose fuses were changed starts only if it is signed again.
  resetAdHocDarwinSignature: true

linux:
  target: [AppImage, tar.gz]
  icon: packaging/icon.png
  category: Science
  executableName: windlass
appImage:
  # By default its menu entry passes --no-sandbox.
  executableArgs: []
mac:
  target: [dmg, zip]
  icon: packaging/icon.png
  category: public.app-category.weather
win:
  target: [nsis, zip]
  icon: packaging/icon.png
nsis:
  oneClick: false
  allowToChangeInstallationDirectory: true
