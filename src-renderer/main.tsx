import './ui/tokens.css';
import './ui/base.css';
import { createRoot } from 'react-dom/client';
import { FEATURES } from './features/index.ts';
import { Shell } from './shell/shell.tsx';

const root = document.getElementById('root');
if (root) createRoot(root).render(<Shell features={FEATURES} />);
