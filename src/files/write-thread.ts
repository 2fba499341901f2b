import { serve } from '../base/second-thread.ts';
import { performWrite } from './atomic-write.ts';

serve(performWrite);
