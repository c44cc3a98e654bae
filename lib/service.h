/* SPDX-License-Identifier: GPL-2.0 */
/* These tell what ared-setup has set up from what others have. */
#ifndef LIB_SERVICE_H
#define LIB_SERVICE_H

/* Of its qdiscs. */
#define SERVICE_HANDLE		0xa4ed0000U
#define SERVICE_HANDLE_TEXT	"a4ed:"
/* Of the filter that leads the download to the ifb. It comes last, since no other filter
 * sees a packet that has been there.
 */
#define SERVICE_PRIORITY	65000U
/* Of the ifb; the device's name follows. */
#define SERVICE_ALIAS		"ared download of "

#endif
