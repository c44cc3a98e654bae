/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SERVICE_WAY_H
#define SERVICE_WAY_H

enum dir { UPLOAD, DOWNLOAD, WAYS };

#endif
