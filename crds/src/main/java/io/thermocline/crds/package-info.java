/**
 * The five custom resources. Their annotations are the source of the checked-in definitions, and
 * their field initialisers repeat the schema's defaults for API servers that apply none.
 */
@NullMarked
package io.thermocline.crds;

import org.jspecify.annotations.NullMarked;
