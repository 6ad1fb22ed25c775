# Fills the man pages' templates with what the built command says about itself.
foreach(part IN ITEMS commands keys policies bash)
  execute_process(COMMAND ${SHUNT} --manual ${part} OUTPUT_VARIABLE ${part}
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
foreach(page IN ITEMS shunt.1 shunt.yaml.5)
  file(READ ${TEMPLATES}/${page}.in template)
  string(CONFIGURE "${template}" text @ONLY)
  file(WRITE ${OUTPUT}/${page} "${text}")
endforeach()
file(WRITE ${OUTPUT}/shunt.bash "${bash}\n")
