repo:
  namespace: arbpkg
  api: v2.0
