# Used by scripts/dist.ts, which adds the Electron to pack and flips its fuses.
appId: app.keywright.Keywright
productName: Keywright
directories:
  output: dist
  buildResources: assets
files:
  - out
  - assets/icon.png
  # Of the two native modules, only what loads them.
  - "!node_modules/{koffi,node-hid}/{doc,vendor,hidapi}"
  - "!node_modules/node-addon-api"
  - "!**/*.{md,cc,hh,h,c,gyp,ts}"
# A native module can't be loaded from inside the archive.
asarUnpack:
  - "**/*.node"
# Both are N-API modules and ship built.
npmRebuild: false
electronLanguages:
  - en-US
linux:
  target: dir
  executableName: keywright
  category: Utility
