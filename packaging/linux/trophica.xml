<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-trophica">
    <comment>Trophica project</comment>
    <icon name="trophica"/>
    <glob pattern="*.trophica"/>
  </mime-type>
</mime-info>
